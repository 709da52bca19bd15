<?xml version="1.0" encoding="UTF-8"?>
<!-- The desk that daily.xml includes. -->
<organisational-specification id="checking" os-version="1.1" xmlns="http://moise.sourceforge.net/os">
  <structural-specification>
    <group-specification id="checking">
      <roles><role id="checker"/></roles>
    </group-specification>
  </structural-specification>
</organisational-specification>
