"""Discrete events over the same Parent and Domain objects that run the switches."""
