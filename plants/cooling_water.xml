<?xml version="1.0"?>
<!-- A fault tree in the Open-PSA Model Exchange Format. The plant and its data are made up. -->
<opsa-mef>
  <define-fault-tree name="cooling-water">
    <define-gate name="no-cooling">
      <label>Too little cooling water</label>
      <or>
        <gate name="too-few-pumps"/>
        <gate name="no-power"/>
      </or>
    </define-gate>
    <define-gate name="too-few-pumps">
      <atleast min="2">
        <basic-event name="pump-a"/>
        <basic-event name="pump-b"/>
        <basic-event name="pump-c"/>
      </atleast>
    </define-gate>
    <define-gate name="no-power">
      <and>
        <basic-event name="grid"/>
        <basic-event name="diesel"/>
      </and>
    </define-gate>
    <define-CCF-group name="pumps" model="beta-factor">
      <members>
        <basic-event name="pump-a"/>
        <basic-event name="pump-b"/>
        <basic-event name="pump-c"/>
      </members>
      <distribution><float value="0.004"/></distribution>
      <factor level="3"><float value="0.05"/></factor>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="grid">
      <label>Loss of the grid</label>
      <GLM>
        <float value="0"/>
        <float value="2e-4"/>
        <float value="0.25"/>
        <system-mission-time/>
      </GLM>
    </define-basic-event>
    <define-basic-event name="diesel">
      <exponential>
        <parameter name="diesel-rate"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
    <define-parameter name="diesel-rate" unit="hours-1">
      <lognormal-deviate>
        <float value="2e-5"/>
        <float value="3"/>
        <float value="0.95"/>
      </lognormal-deviate>
    </define-parameter>
  </model-data>
</opsa-mef>
