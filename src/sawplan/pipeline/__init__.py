"""From a job to a plan: split by batch and material, run the solvers under one budget, keep the best."""
