"""A few items from all along a line whose length is not known."""

from typing import Generic, TypeVar

Item = TypeVar("Item")


class EvenSample(Generic[Item]):
    """When it is full, every second item is dropped, and half as many are taken from then on."""

    def __init__(self) -> None:
        self.items: list[Item] = []
        self.seen, self._stride = 0, 1

    def takes_next(self) -> bool:
        """Count one more item, and return whether it is to be added."""
        self.seen += 1
        return not (self.seen - 1) % self._stride

    def add(self, item: Item, most: int) -> None:
        self.items.append(item)
        if len(self.items) > most:
            self.items, self._stride = self.items[::2], 2 * self._stride
