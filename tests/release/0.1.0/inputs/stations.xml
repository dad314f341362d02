<?xml version='1.0' encoding='UTF-8'?>
<FDSNStationXML xmlns="http://www.fdsn.org/xml/station/1" schemaVersion="1.2">
  <Source>Simulated</Source>
  <Module>ObsPy 1.5.2</Module>
  <ModuleURI/>
  <Created>2020-03-01T00:00:00.000000Z</Created>
  <Network code="XX">
    <Station code="S00">
      <Latitude unit="DEGREES">-0.349</Latitude>
      <Longitude unit="DEGREES">-78.1631</Longitude>
      <Elevation unit="METERS">325.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
      <Channel code="HHZ" locationCode="">
        <Latitude unit="DEGREES">-0.349</Latitude>
        <Longitude unit="DEGREES">-78.1631</Longitude>
        <Elevation unit="METERS">325.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHN" locationCode="">
        <Latitude unit="DEGREES">-0.349</Latitude>
        <Longitude unit="DEGREES">-78.1631</Longitude>
        <Elevation unit="METERS">325.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHE" locationCode="">
        <Latitude unit="DEGREES">-0.349</Latitude>
        <Longitude unit="DEGREES">-78.1631</Longitude>
        <Elevation unit="METERS">325.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="S01">
      <Latitude unit="DEGREES">-0.4004</Latitude>
      <Longitude unit="DEGREES">-78.1371</Longitude>
      <Elevation unit="METERS">774.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
      <Channel code="HHZ" locationCode="">
        <Latitude unit="DEGREES">-0.4004</Latitude>
        <Longitude unit="DEGREES">-78.1371</Longitude>
        <Elevation unit="METERS">774.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHN" locationCode="">
        <Latitude unit="DEGREES">-0.4004</Latitude>
        <Longitude unit="DEGREES">-78.1371</Longitude>
        <Elevation unit="METERS">774.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHE" locationCode="">
        <Latitude unit="DEGREES">-0.4004</Latitude>
        <Longitude unit="DEGREES">-78.1371</Longitude>
        <Elevation unit="METERS">774.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="S02">
      <Latitude unit="DEGREES">-0.4532</Latitude>
      <Longitude unit="DEGREES">-78.1664</Longitude>
      <Elevation unit="METERS">494.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
      <Channel code="HHZ" locationCode="">
        <Latitude unit="DEGREES">-0.4532</Latitude>
        <Longitude unit="DEGREES">-78.1664</Longitude>
        <Elevation unit="METERS">494.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHN" locationCode="">
        <Latitude unit="DEGREES">-0.4532</Latitude>
        <Longitude unit="DEGREES">-78.1664</Longitude>
        <Elevation unit="METERS">494.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHE" locationCode="">
        <Latitude unit="DEGREES">-0.4532</Latitude>
        <Longitude unit="DEGREES">-78.1664</Longitude>
        <Elevation unit="METERS">494.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="S03">
      <Latitude unit="DEGREES">-0.4528</Latitude>
      <Longitude unit="DEGREES">-78.2342</Longitude>
      <Elevation unit="METERS">645.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
      <Channel code="HHZ" locationCode="">
        <Latitude unit="DEGREES">-0.4528</Latitude>
        <Longitude unit="DEGREES">-78.2342</Longitude>
        <Elevation unit="METERS">645.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHN" locationCode="">
        <Latitude unit="DEGREES">-0.4528</Latitude>
        <Longitude unit="DEGREES">-78.2342</Longitude>
        <Elevation unit="METERS">645.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHE" locationCode="">
        <Latitude unit="DEGREES">-0.4528</Latitude>
        <Longitude unit="DEGREES">-78.2342</Longitude>
        <Elevation unit="METERS">645.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="S04">
      <Latitude unit="DEGREES">-0.4107</Latitude>
      <Longitude unit="DEGREES">-78.262</Longitude>
      <Elevation unit="METERS">515.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
      <Channel code="HHZ" locationCode="">
        <Latitude unit="DEGREES">-0.4107</Latitude>
        <Longitude unit="DEGREES">-78.262</Longitude>
        <Elevation unit="METERS">515.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHN" locationCode="">
        <Latitude unit="DEGREES">-0.4107</Latitude>
        <Longitude unit="DEGREES">-78.262</Longitude>
        <Elevation unit="METERS">515.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHE" locationCode="">
        <Latitude unit="DEGREES">-0.4107</Latitude>
        <Longitude unit="DEGREES">-78.262</Longitude>
        <Elevation unit="METERS">515.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="S05">
      <Latitude unit="DEGREES">-0.3443</Latitude>
      <Longitude unit="DEGREES">-78.2293</Longitude>
      <Elevation unit="METERS">57.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
      <Channel code="HHZ" locationCode="">
        <Latitude unit="DEGREES">-0.3443</Latitude>
        <Longitude unit="DEGREES">-78.2293</Longitude>
        <Elevation unit="METERS">57.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">-90.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHN" locationCode="">
        <Latitude unit="DEGREES">-0.3443</Latitude>
        <Longitude unit="DEGREES">-78.2293</Longitude>
        <Elevation unit="METERS">57.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">0.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
      <Channel code="HHE" locationCode="">
        <Latitude unit="DEGREES">-0.3443</Latitude>
        <Longitude unit="DEGREES">-78.2293</Longitude>
        <Elevation unit="METERS">57.0</Elevation>
        <Depth unit="METERS">0.0</Depth>
        <Azimuth unit="DEGREES">90.0</Azimuth>
        <Dip unit="DEGREES">0.0</Dip>
        <SampleRate>50.0</SampleRate>
        <Response>
          <InstrumentSensitivity>
            <Value>399979999.3922541</Value>
            <Frequency>10.0</Frequency>
            <InputUnits>
              <Name>M/S</Name>
            </InputUnits>
            <OutputUnits>
              <Name>COUNTS</Name>
            </OutputUnits>
          </InstrumentSensitivity>
          <Stage number="1">
            <PolesZeros>
              <InputUnits>
                <Name>M/S</Name>
              </InputUnits>
              <OutputUnits>
                <Name>COUNTS</Name>
              </OutputUnits>
              <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>
              <NormalizationFactor>1.0</NormalizationFactor>
              <NormalizationFrequency unit="HERTZ">10.0</NormalizationFrequency>
              <Zero number="0">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Zero number="1">
                <Real>0.0</Real>
                <Imaginary>0.0</Imaginary>
              </Zero>
              <Pole number="0">
                <Real>-4.443</Real>
                <Imaginary>4.443</Imaginary>
              </Pole>
              <Pole number="1">
                <Real>-4.443</Real>
                <Imaginary>-4.443</Imaginary>
              </Pole>
            </PolesZeros>
            <StageGain>
              <Value>400000000.0</Value>
              <Frequency>10.0</Frequency>
            </StageGain>
          </Stage>
        </Response>
      </Channel>
    </Station>
    <Station code="S06">
      <Latitude unit="DEGREES">-0.2729</Latitude>
      <Longitude unit="DEGREES">-78.1326</Longitude>
      <Elevation unit="METERS">662.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
    </Station>
    <Station code="S07">
      <Latitude unit="DEGREES">-0.3682</Latitude>
      <Longitude unit="DEGREES">-78.0597</Longitude>
      <Elevation unit="METERS">456.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
    </Station>
    <Station code="S08">
      <Latitude unit="DEGREES">-0.4923</Latitude>
      <Longitude unit="DEGREES">-78.0896</Longitude>
      <Elevation unit="METERS">585.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
    </Station>
    <Station code="S09">
      <Latitude unit="DEGREES">-0.507</Latitude>
      <Longitude unit="DEGREES">-78.2962</Longitude>
      <Elevation unit="METERS">269.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
    </Station>
    <Station code="S10">
      <Latitude unit="DEGREES">-0.425</Latitude>
      <Longitude unit="DEGREES">-78.3417</Longitude>
      <Elevation unit="METERS">802.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
    </Station>
    <Station code="S11">
      <Latitude unit="DEGREES">-0.2839</Latitude>
      <Longitude unit="DEGREES">-78.2849</Longitude>
      <Elevation unit="METERS">379.0</Elevation>
      <Site>
        <Name>Simulated</Name>
      </Site>
    </Station>
  </Network>
</FDSNStationXML>
