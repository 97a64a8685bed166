"""The Lowestoft files of ICES assessments, as SAM, XSA and FLR read them."""
