"""How numbers, words and colours look, the same on a page, in a terminal and on paper."""
