"""What is withheld from the published tables, since it rests on few vessels."""
