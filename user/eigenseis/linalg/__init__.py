"""What the methods share: embedding, eigenproblems, windows, tiles and threads."""
