<?xml version="1.0" encoding="UTF-8"?>
<!-- The JIT needs the element type and the vector width as constants, so each kernel is written once, for float32 and
     256 bits, and its relatives are derived here. -->
<project default="derive">
  <property name="written" location="src/main/java/dsvd/compute/cpu"/>
  <property name="derived" location="target/generated-sources/kernels/dsvd/compute/cpu"/>

  <target name="derive">
    <mkdir dir="${derived}"/>
    <copy todir="${derived}" encoding="UTF-8">
      <fileset dir="${written}" includes="Float32*256.java"/>
      <globmapper from="*256.java" to="*128.java"/>
      <filterchain>
        <replacestring from="256" to="128"/>
      </filterchain>
    </copy>
    <copy todir="${derived}" encoding="UTF-8">
      <fileset dir="${written}" includes="Float32*.java"/>
      <fileset dir="${derived}" includes="Float32*.java"/>
      <globmapper from="Float32*" to="Float64*"/>
      <filterchain>
        <replacestring from="Float32" to="Float64"/>
        <replacestring from="float32" to="float64"/>
        <replacestring from="JAVA_FLOAT" to="JAVA_DOUBLE"/>
        <replaceregex pattern="Float(?!64)" replace="Double" flags="g"/>
        <replaceregex pattern="\bfloat\b" replace="double" flags="g"/>
      </filterchain>
    </copy>
  </target>
</project>
