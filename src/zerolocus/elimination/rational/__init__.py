"""Finite solution sets over Q, lifted from a prime or rebuilt from complex roots."""
