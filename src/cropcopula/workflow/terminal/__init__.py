"""What a run shows: progress, and then its rates or the cause of its failure."""
