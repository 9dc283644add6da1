<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:entsoe="http://entsoe.eu/CIM/SchemaExtension/3/1#" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:cim="http://iec.ch/TC57/2013/CIM-schema-cim16#" xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
    <md:FullModel rdf:about="urn:uuid:t_N_STEADY_STATE_HYPOTHESIS_2026-12-25T15:18:31Z_1_1D__FM">
        <md:Model.scenarioTime>2026-12-25T15:18:31Z</md:Model.scenarioTime>
        <md:Model.created>2026-12-25T15:18:31Z</md:Model.created>
        <md:Model.description>SSH Model</md:Model.description>
        <md:Model.version>1</md:Model.version>
        <md:Model.DependentOn rdf:resource="urn:uuid:t_N_EQUIPMENT_2026-12-25T15:18:31Z_1_1D__FM"/>
        <md:Model.profile>http://entsoe.eu/CIM/SteadyStateHypothesis/1/1</md:Model.profile>
        <md:Model.modelingAuthoritySet>powsybl.org</md:Model.modelingAuthoritySet>
    </md:FullModel>
    <cim:EnergyConsumer rdf:about="#_Town">
        <cim:EnergyConsumer.p>10</cim:EnergyConsumer.p>
        <cim:EnergyConsumer.q>0</cim:EnergyConsumer.q>
    </cim:EnergyConsumer>
    <cim:EquivalentInjection rdf:about="#_Equiv">
        <cim:EquivalentInjection.p>30</cim:EquivalentInjection.p>
        <cim:EquivalentInjection.q>0</cim:EquivalentInjection.q>
    </cim:EquivalentInjection>
    <cim:SynchronousMachine rdf:about="#_G">
        <cim:RegulatingCondEq.controlEnabled>true</cim:RegulatingCondEq.controlEnabled>
        <cim:RotatingMachine.p>-40</cim:RotatingMachine.p>
        <cim:RotatingMachine.q>0</cim:RotatingMachine.q>
        <cim:SynchronousMachine.referencePriority>0</cim:SynchronousMachine.referencePriority>
        <cim:SynchronousMachine.operatingMode rdf:resource="http://iec.ch/TC57/2013/CIM-schema-cim16#SynchronousMachineOperatingMode.generator"/>
    </cim:SynchronousMachine>
    <cim:RegulatingControl rdf:about="#_G_RC">
        <cim:RegulatingControl.discrete>false</cim:RegulatingControl.discrete>
        <cim:RegulatingControl.enabled>true</cim:RegulatingControl.enabled>
        <cim:RegulatingControl.targetDeadband>0</cim:RegulatingControl.targetDeadband>
        <cim:RegulatingControl.targetValue>110</cim:RegulatingControl.targetValue>
        <cim:RegulatingControl.targetValueUnitMultiplier rdf:resource="http://iec.ch/TC57/2013/CIM-schema-cim16#UnitMultiplier.k"/>
    </cim:RegulatingControl>
    <cim:Terminal rdf:about="#_Town_EC_T_1">
        <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_G_SM_T_1">
        <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_Equiv_EC_T_1">
        <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_L_ACLS_T_1">
        <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_L_ACLS_T_2">
        <cim:ACDCTerminal.connected>true</cim:ACDCTerminal.connected>
    </cim:Terminal>
</rdf:RDF>
