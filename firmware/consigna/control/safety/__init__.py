"""The safety layer. It sees raw readings, its own limits and the outgoing commands, and nothing else."""
