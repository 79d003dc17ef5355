"""The parts of `cropcopula bundle`, which packs a finished run for someone else to repeat."""
