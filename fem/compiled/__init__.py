"""Hot loops as machine code. They are written in plain Python, where they are used."""
