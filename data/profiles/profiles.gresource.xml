<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/profiles">
    <file>belt.csv</file>
    <file>catheter.csv</file>
    <file>needle-sock-torso.csv</file>
    <file>plaque.csv</file>
  </gresource>
</gresources>
