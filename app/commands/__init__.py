"""What the window can do, menu by menu. Each command has a menu entry and a key."""
