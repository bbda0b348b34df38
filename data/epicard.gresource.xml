<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/org/epicard/Epicard">
    <file>gschemas.compiled</file>
    <file>style.css</file>
    <file>shaders/map.frag</file>
    <file>shaders/map.vert</file>
    <file>shaders/trace.frag</file>
    <file>shaders/trace.vert</file>
    <file alias="icons/scalable/apps/org.epicard.Epicard.svg">icons/org.epicard.Epicard.svg</file>
  </gresource>
</gresources>
