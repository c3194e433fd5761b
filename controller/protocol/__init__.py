"""All that passes between the parent and a domain, and nothing else."""
