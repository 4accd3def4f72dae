"""Running the notebooks: which there are, with what parameters, and through papermill."""
