<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:entsoe="http://entsoe.eu/CIM/SchemaExtension/3/1#" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:cim="http://iec.ch/TC57/2013/CIM-schema-cim16#" xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
    <md:FullModel rdf:about="urn:uuid:t_N_EQUIPMENT_2026-12-25T15:18:31Z_1_1D__FM">
        <md:Model.scenarioTime>2026-12-25T15:18:31Z</md:Model.scenarioTime>
        <md:Model.created>2026-12-25T15:18:31Z</md:Model.created>
        <md:Model.description>EQ Model</md:Model.description>
        <md:Model.version>1</md:Model.version>
        <md:Model.profile>http://entsoe.eu/CIM/EquipmentCore/3/1</md:Model.profile>
        <md:Model.modelingAuthoritySet>powsybl.org</md:Model.modelingAuthoritySet>
    </md:FullModel>
    <cim:Terminal rdf:ID="_Town_EC_T_1">
        <cim:IdentifiedObject.name>Town</cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_Town"/>
        <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    </cim:Terminal>
    <cim:Terminal rdf:ID="_G_SM_T_1">
        <cim:IdentifiedObject.name>G</cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_G"/>
        <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    </cim:Terminal>
    <cim:Terminal rdf:ID="_Equiv_EC_T_1">
        <cim:IdentifiedObject.name>Equiv</cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_Equiv"/>
        <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    </cim:Terminal>
    <cim:Terminal rdf:ID="_L_ACLS_T_1">
        <cim:IdentifiedObject.name>L</cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_L"/>
        <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    </cim:Terminal>
    <cim:Terminal rdf:ID="_L_ACLS_T_2">
        <cim:IdentifiedObject.name>L</cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_L"/>
        <cim:ACDCTerminal.sequenceNumber>2</cim:ACDCTerminal.sequenceNumber>
    </cim:Terminal>
    <cim:GeographicalRegion rdf:ID="_default+region_GR">
        <cim:IdentifiedObject.name>default region</cim:IdentifiedObject.name>
    </cim:GeographicalRegion>
    <cim:SubGeographicalRegion rdf:ID="_default+region_SGR">
        <cim:IdentifiedObject.name>default region</cim:IdentifiedObject.name>
        <cim:SubGeographicalRegion.Region rdf:resource="#_default+region_GR"/>
    </cim:SubGeographicalRegion>
    <cim:Substation rdf:ID="_S1">
        <cim:IdentifiedObject.name>S1</cim:IdentifiedObject.name>
        <cim:Substation.Region rdf:resource="#_default+region_SGR"/>
    </cim:Substation>
    <cim:Substation rdf:ID="_S2">
        <cim:IdentifiedObject.name>S2</cim:IdentifiedObject.name>
        <cim:Substation.Region rdf:resource="#_default+region_SGR"/>
    </cim:Substation>
    <cim:BaseVoltage rdf:ID="_110_BV">
        <cim:IdentifiedObject.name>110</cim:IdentifiedObject.name>
        <cim:BaseVoltage.nominalVoltage>110</cim:BaseVoltage.nominalVoltage>
    </cim:BaseVoltage>
    <cim:VoltageLevel rdf:ID="_V1">
        <cim:IdentifiedObject.name>V1</cim:IdentifiedObject.name>
        <cim:VoltageLevel.Substation rdf:resource="#_S1"/>
        <cim:VoltageLevel.BaseVoltage rdf:resource="#_110_BV"/>
    </cim:VoltageLevel>
    <cim:VoltageLevel rdf:ID="_V2">
        <cim:IdentifiedObject.name>V2</cim:IdentifiedObject.name>
        <cim:VoltageLevel.Substation rdf:resource="#_S2"/>
        <cim:VoltageLevel.BaseVoltage rdf:resource="#_110_BV"/>
    </cim:VoltageLevel>
    <cim:EnergyConsumer rdf:ID="_Town">
        <cim:IdentifiedObject.name>Town</cim:IdentifiedObject.name>
        <cim:Equipment.EquipmentContainer rdf:resource="#_V2"/>
    </cim:EnergyConsumer>
    <cim:EquivalentInjection rdf:ID="_Equiv">
        <cim:IdentifiedObject.name>Equiv</cim:IdentifiedObject.name>
        <cim:Equipment.EquipmentContainer rdf:resource="#_V2"/>
    <cim:EquivalentInjection.regulationCapability>false</cim:EquivalentInjection.regulationCapability></cim:EquivalentInjection>
    <cim:RegulatingControl rdf:ID="_G_RC">
        <cim:IdentifiedObject.name>RC_G</cim:IdentifiedObject.name>
        <cim:RegulatingControl.Terminal rdf:resource="#_G_SM_T_1"/>
        <cim:RegulatingControl.mode rdf:resource="http://iec.ch/TC57/2013/CIM-schema-cim16#RegulatingControlModeKind.voltage"/>
    </cim:RegulatingControl>
    <cim:SynchronousMachine rdf:ID="_G">
        <cim:IdentifiedObject.name>G</cim:IdentifiedObject.name>
        <cim:Equipment.EquipmentContainer rdf:resource="#_V1"/>
        <cim:RotatingMachine.GeneratingUnit rdf:resource="#_G_GU"/>
        <cim:RegulatingCondEq.RegulatingControl rdf:resource="#_G_RC"/>
        <cim:SynchronousMachine.minQ>-3.402823E38</cim:SynchronousMachine.minQ>
        <cim:SynchronousMachine.maxQ>3.402823E38</cim:SynchronousMachine.maxQ>
        <cim:RotatingMachine.ratedS>179769313486231570000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000</cim:RotatingMachine.ratedS>
        <cim:SynchronousMachine.type rdf:resource="http://iec.ch/TC57/2013/CIM-schema-cim16#SynchronousMachineKind.generator"/>
    </cim:SynchronousMachine>
    <cim:GeneratingUnit rdf:ID="_G_GU">
        <cim:IdentifiedObject.name>GU_G</cim:IdentifiedObject.name>
        <cim:GeneratingUnit.minOperatingP>0</cim:GeneratingUnit.minOperatingP>
        <cim:GeneratingUnit.maxOperatingP>100</cim:GeneratingUnit.maxOperatingP>
        <cim:GeneratingUnit.initialP>40</cim:GeneratingUnit.initialP>
        <cim:Equipment.EquipmentContainer rdf:resource="#_S1"/>
    </cim:GeneratingUnit>
    <cim:ACLineSegment rdf:ID="_L">
        <cim:IdentifiedObject.name>L</cim:IdentifiedObject.name>
        <cim:Conductor.length>42</cim:Conductor.length><cim:ACLineSegment.r>1</cim:ACLineSegment.r>
        <cim:ACLineSegment.x>5</cim:ACLineSegment.x>
        <cim:ACLineSegment.bch>0</cim:ACLineSegment.bch>
        <cim:ConductingEquipment.BaseVoltage rdf:resource="#_110_BV"/>
    </cim:ACLineSegment>
</rdf:RDF>
