<?xml version="1.0" encoding="UTF-8"?>
<component type="desktop-application">
  <id>org.epicard.Epicard</id>
  <metadata_license>CC0-1.0</metadata_license>
  <project_license>GPL-3.0-or-later</project_license>
  <name>Epicard</name>
  <summary>Record electrograms and map each beat</summary>
  <description>
    <p>
      Epicard is a cardiac mapping workstation. It acquires up to 1024 electrograms, marks when the
      tissue under each one fires, draws an isochronal map for every beat, and records sessions that
      survive a crash. It also measures EP studies, and reviews point-by-point maps.
    </p>
    <p>It is not a certified medical device, and has had no clinical validation.</p>
  </description>
  <launchable type="desktop-id">org.epicard.Epicard.desktop</launchable>
  <provides>
    <binary>epicard</binary>
    <mediatype>application/x-epicard-session</mediatype>
  </provides>
  <requires><display_length compare="ge">800</display_length></requires>
  <content_rating type="oars-1.1"/>
  <releases><release version="0.1.0" date="2026-12-21"/></releases>
</component>
