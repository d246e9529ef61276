"""The radio: chips, path loss, power levels, and the links that they give."""
