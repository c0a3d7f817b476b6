"""The search for a split, entered through `refinement`."""
