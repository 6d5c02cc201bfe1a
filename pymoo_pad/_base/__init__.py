"""What every layer uses: arrays, checks, errors, names and labels, signals and the terminal."""
