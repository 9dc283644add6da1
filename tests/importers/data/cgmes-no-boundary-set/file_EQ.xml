<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:entsoe="http://entsoe.eu/CIM/SchemaExtension/3/1#" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:cim="http://iec.ch/TC57/2013/CIM-schema-cim16#" xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
    <md:FullModel rdf:about="urn:uuid:cg_N_EQUIPMENT_2026-12-25T15:21:28Z_1_1D__FM">
        <md:Model.scenarioTime>2026-12-25T15:21:28Z</md:Model.scenarioTime>
        <md:Model.created>2026-12-25T15:21:28Z</md:Model.created>
        <md:Model.description>EQ Model</md:Model.description>
        <md:Model.version>1</md:Model.version>
        <md:Model.profile>http://entsoe.eu/CIM/EquipmentCore/3/1</md:Model.profile>
        <md:Model.modelingAuthoritySet>powsybl.org</md:Model.modelingAuthoritySet>
    </md:FullModel>
    <cim:Terminal rdf:ID="_L-1-2-1_ACLS_T_1">
        <cim:IdentifiedObject.name>L-1-2-1</cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_L-1-2-1"/>
        <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    </cim:Terminal>
    <cim:Terminal rdf:ID="_L-1-2-1_ACLS_T_2">
        <cim:IdentifiedObject.name>L-1-2-1</cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_L-1-2-1"/>
        <cim:ACDCTerminal.sequenceNumber>2</cim:ACDCTerminal.sequenceNumber>
    </cim:Terminal>
    <cim:Terminal rdf:ID="_B2-L1+_EC_T_1">
        <cim:IdentifiedObject.name>B2-L1 </cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_B2-L1+"/>
        <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
    </cim:Terminal>
    <cim:Terminal rdf:ID="_B1-G1+_SM_T_1">
        <cim:IdentifiedObject.name>B1-G1 </cim:IdentifiedObject.name>
        <cim:Terminal.ConductingEquipment rdf:resource="#_B1-G1+"/>
        <cim:ACDCTerminal.sequenceNumber>1</cim:ACDCTerminal.sequenceNumber>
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
    
    <cim:VoltageLevel rdf:ID="_VL1">
        <cim:IdentifiedObject.name>VL1</cim:IdentifiedObject.name>
        <cim:VoltageLevel.Substation rdf:resource="#_S1"/>
        <cim:VoltageLevel.BaseVoltage rdf:resource="#_138_BV"/>
    </cim:VoltageLevel>
    <cim:VoltageLevel rdf:ID="_VL2">
        <cim:IdentifiedObject.name>VL2</cim:IdentifiedObject.name>
        <cim:VoltageLevel.Substation rdf:resource="#_S2"/>
        <cim:VoltageLevel.BaseVoltage rdf:resource="#_138_BV"/>
    </cim:VoltageLevel>
    <cim:EnergyConsumer rdf:ID="_B2-L1+">
        <cim:IdentifiedObject.name>B2-L1 </cim:IdentifiedObject.name>
        <cim:Equipment.EquipmentContainer rdf:resource="#_VL2"/>
    </cim:EnergyConsumer>
    <cim:RegulatingControl rdf:ID="_B1-G1+_RC">
        <cim:IdentifiedObject.name>RC_B1-G1 </cim:IdentifiedObject.name>
        <cim:RegulatingControl.Terminal rdf:resource="#_B1-G1+_SM_T_1"/>
        <cim:RegulatingControl.mode rdf:resource="http://iec.ch/TC57/2013/CIM-schema-cim16#RegulatingControlModeKind.voltage"/>
    </cim:RegulatingControl>
    <cim:SynchronousMachine rdf:ID="_B1-G1+">
        <cim:IdentifiedObject.name>B1-G1 </cim:IdentifiedObject.name>
        <cim:Equipment.EquipmentContainer rdf:resource="#_VL1"/>
        <cim:RotatingMachine.GeneratingUnit rdf:resource="#_B1-G1+_GU"/>
        <cim:RegulatingCondEq.RegulatingControl rdf:resource="#_B1-G1+_RC"/>
        <cim:SynchronousMachine.minQ>-99</cim:SynchronousMachine.minQ>
        <cim:SynchronousMachine.maxQ>99</cim:SynchronousMachine.maxQ>
        <cim:RotatingMachine.ratedS>200</cim:RotatingMachine.ratedS>
        <cim:SynchronousMachine.type rdf:resource="http://iec.ch/TC57/2013/CIM-schema-cim16#SynchronousMachineKind.generator"/>
    </cim:SynchronousMachine>
    <cim:GeneratingUnit rdf:ID="_B1-G1+_GU">
        <cim:IdentifiedObject.name>GU_B1-G1 </cim:IdentifiedObject.name>
        <cim:GeneratingUnit.minOperatingP>0</cim:GeneratingUnit.minOperatingP>
        <cim:GeneratingUnit.maxOperatingP>200</cim:GeneratingUnit.maxOperatingP>
        <cim:GeneratingUnit.initialP>30</cim:GeneratingUnit.initialP>
        <cim:Equipment.EquipmentContainer rdf:resource="#_S1"/>
    </cim:GeneratingUnit>
    <cim:ACLineSegment rdf:ID="_L-1-2-1">
        <cim:IdentifiedObject.name>N1_N2_1</cim:IdentifiedObject.name>
        <cim:ACLineSegment.r>1.9044</cim:ACLineSegment.r>
        <cim:ACLineSegment.x>9.522</cim:ACLineSegment.x>
        <cim:ACLineSegment.bch>0</cim:ACLineSegment.bch>
        <cim:ConductingEquipment.BaseVoltage rdf:resource="#_138_BV"/>
    <cim:Conductor.length>2</cim:Conductor.length></cim:ACLineSegment>
    <cim:OperationalLimitSet rdf:ID="_L-1-2-1_ACLS_T_1_DEFAULT_OLS">
        <cim:IdentifiedObject.name>DEFAULT</cim:IdentifiedObject.name>
        <cim:OperationalLimitSet.Terminal rdf:resource="#_L-1-2-1_ACLS_T_1"/>
    </cim:OperationalLimitSet>
    <cim:OperationalLimitType rdf:ID="_PATL_OLT_cg">
        <cim:IdentifiedObject.name>PATL</cim:IdentifiedObject.name>
        <cim:OperationalLimitType.direction rdf:resource="http://iec.ch/TC57/2013/CIM-schema-cim16#OperationalLimitDirectionKind.absoluteValue"/>
        <entsoe:OperationalLimitType.limitType rdf:resource="http://entsoe.eu/CIM/SchemaExtension/3/1#LimitTypeKind.patl"/>
    </cim:OperationalLimitType>
    <cim:CurrentLimit rdf:ID="_L-1-2-1_ACLS_T_1_DEFAULT_OLS_CurrentLimit_PATL_OLV">
        <cim:IdentifiedObject.name>PATL</cim:IdentifiedObject.name>
        <cim:CurrentLimit.value>418.3697602823375</cim:CurrentLimit.value>
        <cim:OperationalLimit.OperationalLimitSet rdf:resource="#_L-1-2-1_ACLS_T_1_DEFAULT_OLS"/>
        <cim:OperationalLimit.OperationalLimitType rdf:resource="#_PATL_OLT_cg"/>
    </cim:CurrentLimit>
    <cim:OperationalLimitSet rdf:ID="_L-1-2-1_ACLS_T_2_DEFAULT_OLS">
        <cim:IdentifiedObject.name>DEFAULT</cim:IdentifiedObject.name>
        <cim:OperationalLimitSet.Terminal rdf:resource="#_L-1-2-1_ACLS_T_2"/>
    </cim:OperationalLimitSet>
    <cim:CurrentLimit rdf:ID="_L-1-2-1_ACLS_T_2_DEFAULT_OLS_CurrentLimit_PATL_OLV">
        <cim:IdentifiedObject.name>PATL</cim:IdentifiedObject.name>
        <cim:CurrentLimit.value>418.3697602823375</cim:CurrentLimit.value>
        <cim:OperationalLimit.OperationalLimitSet rdf:resource="#_L-1-2-1_ACLS_T_2_DEFAULT_OLS"/>
        <cim:OperationalLimit.OperationalLimitType rdf:resource="#_PATL_OLT_cg"/>
    </cim:CurrentLimit>
</rdf:RDF>
