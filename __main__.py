"""``python -m ictalis`` is the ``ictalis`` command."""

from .app.cli import main

main()
