"""Options, recipes, priors and the bundled tables, resolved into a checked Experiment."""
