"""The XML formats: mzML, mzXML, mMass msd and flexAnalysis peak lists."""
