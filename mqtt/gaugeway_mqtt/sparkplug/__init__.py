"""What both ends know of Sparkplug B. Nothing here does I/O."""
