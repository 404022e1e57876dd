for (const card of document.querySelectorAll("article, .flips")) {
  const button = card.querySelector("button");
  const flip = () => button.setAttribute("aria-pressed", card.classList.toggle("flipped"));
  for (const part of card.querySelectorAll("button, .input, .output")) {
    part.addEventListener("click", flip);
  }
}
