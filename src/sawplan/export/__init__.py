"""One module per format. Each draws on the layout alone, so no two can disagree."""
