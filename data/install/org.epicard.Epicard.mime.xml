<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-epicard-session">
    <comment>Epicard session</comment>
    <sub-class-of type="application/x-hdf"/>
    <icon name="org.epicard.Epicard"/>
    <glob pattern="session-*.h5" weight="60"/>
  </mime-type>
  <mime-type type="application/x-european-data-format">
    <comment>European Data Format recording</comment>
    <magic priority="60"><match type="string" offset="0" value="\xffBIOSEMI"/></magic>
    <glob pattern="*.edf"/>
  </mime-type>
  <mime-type type="application/x-intan-rhd">
    <comment>Intan recording</comment>
    <magic><match type="little32" offset="0" value="0xC6912702"/></magic>
    <glob pattern="*.rhd"/>
  </mime-type>
</mime-info>
