"""Who holds which channel: working paths, rings of spare, and shared backups."""
