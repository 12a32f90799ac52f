"""Semidefinite programs: model in, checked result out."""
