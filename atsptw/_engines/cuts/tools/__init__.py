"""What several families need: flows, paths, cliques and tight sets, and where rows are written."""
