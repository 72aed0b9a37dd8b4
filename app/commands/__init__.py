"""What the window can do, one module per menu. Each command has a menu entry and a key."""
