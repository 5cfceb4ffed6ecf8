<?xml version="1.0"?>
<!-- A plant loses its cooling if the valve sticks, all power is lost, or two of three pumps fail. -->
<opsa-mef>
  <define-fault-tree name="cooling">
    <define-gate name="no_cooling">
      <or><event name="valve"/><gate name="no_power"/><gate name="no_flow"/></or>
    </define-gate>
    <define-gate name="no_power">
      <and><event name="grid"/><event name="diesel"/></and>
    </define-gate>
    <define-gate name="no_flow">
      <atleast min="2"><event name="pump1"/><event name="pump2"/><event name="pump3"/></atleast>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="valve"><float value="0.0001"/></define-basic-event>
    <define-basic-event name="grid"><float value="0.01"/></define-basic-event>
    <define-basic-event name="diesel">
      <exponential><float value="6e-6"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="pump1"><float value="0.02"/></define-basic-event>
    <define-basic-event name="pump2"><float value="0.02"/></define-basic-event>
    <define-basic-event name="pump3"><float value="0.03"/></define-basic-event>
  </model-data>
</opsa-mef>
