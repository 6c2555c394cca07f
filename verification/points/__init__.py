"""Where in the plane of g and sigma the checks look."""
