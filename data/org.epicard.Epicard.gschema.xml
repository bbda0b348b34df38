<?xml version="1.0" encoding="UTF-8"?>
<schemalist gettext-domain="epicard">
  <schema id="org.epicard.Epicard" path="/org/epicard/Epicard/">
    <key name="window-width" type="i"><range min="400" max="16384"/><default>1280</default><summary>The window's width</summary></key>
    <key name="window-height" type="i"><range min="300" max="16384"/><default>800</default><summary>The window's height</summary></key>
    <key name="maximized" type="b"><default>true</default><summary>Whether the window fills the screen</summary></key>
    <key name="traces-share" type="d"><range min="0.1" max="0.95"/><default>0.58</default><summary>The traces' share of the window's width</summary></key>
    <key name="study-share" type="d"><range min="0.1" max="0.95"/><default>0.77</default><summary>The same in an EP study</summary></key>
    <key name="source" type="s"><default>'sim:plaque'</default><summary>The source to start with</summary></key>
    <key name="profiles" type="a{ss}"><default>{}</default><summary>The profile last used with each source</summary></key>
    <key name="pages" type="a{ss}"><default>{}</default><summary>The leads last shown of each rig</summary></key>
    <key name="speed" type="d"><range min="25" max="400"/><default>100</default><summary>Sweep speed in mm/s</summary></key>
    <key name="pixels-per-mm" type="d"><range min="0" max="40"/><default>0</default><summary>The monitor's scale, or 0 to ask the monitor</summary></key>
    <key name="safe-palette" type="b"><default>false</default><summary>Use the colour-blind-safe scale</summary></key>
    <key name="studies-folder" type="s"><default>''</default><summary>Where studies are kept; empty for Epicard in the home folder</summary></key>
    <key name="history-seconds" type="d"><range min="0" max="600"/><default>30</default><summary>How far back a recording starts</summary></key>
    <key name="memory-megabytes" type="d"><range min="64" max="65536"/><default>2048</default><summary>The memory that the history may take</summary></key>
    <key name="recent-files" type="as"><default>[]</default><summary>Files opened or recorded lately</summary></key>
    <key name="letter-paper" type="b"><default>false</default><summary>Reports are on Letter instead of A4</summary></key>
  </schema>
</schemalist>
