"""How work runs: compilation, threads, the clock, and the checks of options."""
