<?xml version="1.0"?>
<!DOCTYPE opsa-mef>
<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
  <define-fault-tree name="cooling">
    <define-gate name="top">
      <label>No cooling &amp; no alarm</label>
      <or>
        <atleast min="2">
          <event name="a"/>
          <event name="b"/>
          <event name="c" type="basic-event"/>
        </atleast>
        <gate name="supply.lost"/>
        <and>
          <house-event name="winter"/>
          <basic-event name="heater"/>
          <constant value="true"/>
        </and>
      </or>
    </define-gate>
    <define-component name="supply" role="private">
      <define-gate name="lost">
        <and>
          <basic-event name="grid"/>
          <basic-event name="diesel"/>
          <basic-event name="valve"/>
        </and>
      </define-gate>
      <define-basic-event name="grid">
        <GLM><float value="0.02"/><parameter name="rate"/><float value="0.1"/><system-mission-time/></GLM>
      </define-basic-event>
    </define-component>
    <define-CCF-group name="pumps" model="MGL">
      <members>
        <basic-event name="a"/>
        <basic-event name="b"/>
        <basic-event name="c"/>
      </members>
      <distribution>
        <exponential><parameter name="rate"/><system-mission-time/></exponential>
      </distribution>
      <factors>
        <factor level="2"><float value="0.1"/></factor>
        <factor level="3"><beta-deviate><int value="2"/><int value="5"/></beta-deviate></factor>
      </factors>
    </define-CCF-group>
  </define-fault-tree>
  <xi:include href="tree_data.xml" xpointer="xpointer(/opsa-mef/*)"/>
</opsa-mef>
