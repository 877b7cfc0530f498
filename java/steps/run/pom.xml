<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dsvd</groupId>
    <artifactId>dsvd-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>dsvd-run</artifactId>
  <description>The run and completion commands, with all other steps as their libraries.</description>

  <dependencies>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-prepare</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-svd</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-validate</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dsvd</groupId>
      <artifactId>dsvd-report</artifactId>
      <version>${project.version}</version>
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
        <executions>
          <!-- python/licences.py finds each library's POM by it. -->
          <execution>
            <id>runtime-classpath</id>
            <phase>package</phase>
            <goals>
              <goal>build-classpath</goal>
            </goals>
            <configuration>
              <includeScope>runtime</includeScope>
              <outputFile>${project.build.directory}/runtime-classpath</outputFile>
            </configuration>
          </execution>
          <execution>
            <id>openblas</id>
            <phase>package</phase>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
