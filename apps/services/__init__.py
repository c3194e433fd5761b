"""The parent and the domains as processes: their files, their stores, and HTTP between them."""
