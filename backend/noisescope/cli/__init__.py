"""The `noisescope` command."""
