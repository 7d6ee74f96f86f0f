"""What each command prints, as text or JSON. Nothing here loads the drawing library."""
