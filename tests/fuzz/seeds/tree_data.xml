<opsa-mef>
  <model-data>
    <define-house-event name="winter"><constant value="true"/></define-house-event>
    <define-parameter name="rate" unit="hours-1">
      <lognormal-deviate><float value="1e-5"/><float value="3"/><float value="0.95"/></lognormal-deviate>
    </define-parameter>
    <define-parameter name="life">
      <switch>
        <case><lt><pi/><int value="3"/></lt><pow><int value="10"/><int value="4"/></pow></case>
        <mul><int value="2"/><uniform-deviate><int value="4000"/><int value="6000"/></uniform-deviate></mul>
      </switch>
    </define-parameter>
    <define-basic-event name="heater">
      <Weibull><parameter name="life"/><float value="1.5"/><int value="0"/><system-mission-time/></Weibull>
    </define-basic-event>
    <define-basic-event name="diesel">
      <periodic-test>
        <div><int value="1"/><parameter name="life"/></div>
        <float value="720"/>
        <float value="360"/>
        <mul><float value="0.5"/><system-mission-time/></mul>
      </periodic-test>
    </define-basic-event>
    <define-basic-event name="valve">
      <attributes><attribute name="zone" value="1"/></attributes>
      <sub><int value="1"/><exp><neg><mul><float value="1e-4"/><int value="24"/></mul></neg></exp></sub>
    </define-basic-event>
  </model-data>
</opsa-mef>
