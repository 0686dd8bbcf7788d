"""Giving each work order its service day."""
