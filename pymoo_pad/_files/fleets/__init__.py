"""The formats that hold a whole fleet problem, such as VRPLIB."""
