"""Making the site's pages from the prose and the notebooks' results."""
