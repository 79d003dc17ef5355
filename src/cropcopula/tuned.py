"""Constants that were chosen by tuning, each with its reason and the data it was tuned on."""
