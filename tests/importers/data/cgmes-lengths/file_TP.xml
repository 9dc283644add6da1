<?xml version="1.0" encoding="UTF-8"?>
<rdf:RDF xmlns:entsoe="http://entsoe.eu/CIM/SchemaExtension/3/1#" xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:cim="http://iec.ch/TC57/2013/CIM-schema-cim16#" xmlns:md="http://iec.ch/TC57/61970-552/ModelDescription/1#">
    <md:FullModel rdf:about="urn:uuid:cg_N_TOPOLOGY_2026-12-25T15:21:26Z_1_1D__FM">
        <md:Model.scenarioTime>2026-12-25T15:21:26Z</md:Model.scenarioTime>
        <md:Model.created>2026-12-25T15:21:26Z</md:Model.created>
        <md:Model.description>TP Model</md:Model.description>
        <md:Model.version>1</md:Model.version>
        <md:Model.DependentOn rdf:resource="urn:uuid:cg_N_EQUIPMENT_2026-12-25T15:21:26Z_1_1D__FM"/>
        <md:Model.profile>http://entsoe.eu/CIM/Topology/4/1</md:Model.profile>
        <md:Model.modelingAuthoritySet>powsybl.org</md:Model.modelingAuthoritySet>
    </md:FullModel>
    <cim:TopologicalNode rdf:ID="_B1">
        <cim:IdentifiedObject.name>N1</cim:IdentifiedObject.name>
        <cim:TopologicalNode.ConnectivityNodeContainer rdf:resource="#_VL1"/>
        <cim:TopologicalNode.BaseVoltage rdf:resource="#_138_BV"/>
    </cim:TopologicalNode>
    <cim:TopologicalNode rdf:ID="_B2">
        <cim:IdentifiedObject.name>N2</cim:IdentifiedObject.name>
        <cim:TopologicalNode.ConnectivityNodeContainer rdf:resource="#_VL2"/>
        <cim:TopologicalNode.BaseVoltage rdf:resource="#_138_BV"/>
    </cim:TopologicalNode>
    <cim:TopologicalNode rdf:ID="_B3">
        <cim:IdentifiedObject.name>N3</cim:IdentifiedObject.name>
        <cim:TopologicalNode.ConnectivityNodeContainer rdf:resource="#_VL3"/>
        <cim:TopologicalNode.BaseVoltage rdf:resource="#_138_BV"/>
    </cim:TopologicalNode>
    <cim:Terminal rdf:about="#_B2-L1+_EC_T_1">
        <cim:Terminal.TopologicalNode rdf:resource="#_B2"/>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_L-1-3-1_ACLS_T_1">
        <cim:Terminal.TopologicalNode rdf:resource="#_B1"/>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_L-1-3-1_ACLS_T_2">
        <cim:Terminal.TopologicalNode rdf:resource="#_B3"/>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_L-1-2-1_ACLS_T_1">
        <cim:Terminal.TopologicalNode rdf:resource="#_B1"/>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_L-1-2-1_ACLS_T_2">
        <cim:Terminal.TopologicalNode rdf:resource="#_B2"/>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_B3-L1+_EC_T_1">
        <cim:Terminal.TopologicalNode rdf:resource="#_B3"/>
    </cim:Terminal>
    <cim:Terminal rdf:about="#_B1-G1+_SM_T_1">
        <cim:Terminal.TopologicalNode rdf:resource="#_B1"/>
    </cim:Terminal>
</rdf:RDF>
