"""From exported C to firmware on a board: boards, compilers, images and programmers."""
