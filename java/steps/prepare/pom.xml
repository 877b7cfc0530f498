<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dsvd</groupId>
    <artifactId>dsvd-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>dsvd-prepare</artifactId>
  <description>The generate, assemble and partition commands.</description>

  <properties>
    <test.jvm.options>${test.jvm.quick}</test.jvm.options>
  </properties>

  <dependencies>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-cli</artifactId>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-formats</artifactId>
    </dependency>
    <dependency>
      <groupId>com.github.wendykierp</groupId>
      <artifactId>JTransforms</artifactId>
      <version>3.1</version>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-matrix</artifactId>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-dependency-plugin</artifactId>
      </plugin>
    </plugins>
  </build>
</project>
