"""Families over arcs at their positions, from Abeledo, Fukasawa, Pessoa and Uchoa."""
