"""The papers that a report's text cites."""

import re
from collections.abc import Iterable

_ENTRIES = {
    "Benjamini and Bogomolov 2014": "Benjamini Y, Bogomolov M (2014). Selective inference on "
    "multiple families of hypotheses. Journal of the Royal Statistical Society B 76, 297–318.",
    "Benjamini and Hochberg 1995": "Benjamini Y, Hochberg Y (1995). Controlling the false "
    "discovery rate: a practical and powerful approach to multiple testing. Journal of the Royal "
    "Statistical Society B 57, 289–300.",
    "Breiman 1984": "Breiman L, Friedman JH, Olshen RA, Stone CJ (1984). Classification and "
    "Regression Trees. Wadsworth.",
    "Dieterle 2006": "Dieterle F, Ross A, Schlotterbeck G, Senn H (2006). Probabilistic quotient "
    "normalization as robust method to account for dilution of complex biological mixtures. "
    "Application in 1H NMR metabonomics. Analytical Chemistry 78, 4281–4290.",
    "Friedman 1984": "Friedman JH (1984). A variable span smoother. Technical Report 5, "
    "Laboratory for Computational Statistics, Stanford University.",
    "Gammerman 2006": "Gammerman A and others (2006). MS data analysis: preprocessing and pattern "
    "recognition of the UKCTOCS data: pilot study. Technical report, Computer Learning Research "
    "Centre, Royal Holloway, University of London.",
    "Johnson 2007": "Johnson WE, Li C, Rabinovic A (2007). Adjusting batch effects in microarray "
    "expression data using empirical Bayes methods. Biostatistics 8, 118–127.",
    "Lilien 2003": "Lilien RH, Farid H, Donald BR (2003). Probabilistic disease classification of "
    "expression-dependent proteomic data from mass spectrometry of human serum. Journal of "
    "Computational Biology 10, 925–946.",
    "Liu 2006": "Liu H (2006). RAMS: regression analysis for cancer diagnosis based on "
    "proteomic-profile mass spectrometry data. Carnegie Mellon University.",
    "Platt 1999": "Platt JC (1999). Probabilistic outputs for support vector machines and "
    "comparisons to regularized likelihood methods. In: Advances in Large Margin Classifiers, "
    "MIT Press, 61–74.",
    "Ryan 1988": "Ryan CG and others (1988). SNIP, a statistics-sensitive background treatment for "
    "the quantitative analysis of PIXE spectra in geoscience applications. Nuclear Instruments and "
    "Methods in Physics Research B 34, 396–402.",
    "Shaffer 1986": "Shaffer JP (1986). Modified sequentially rejective multiple test procedures. "
    "Journal of the American Statistical Association 81, 826–831.",
    "Smyth 2004": "Smyth GK (2004). Linear models and empirical Bayes methods for assessing "
    "differential expression in microarray experiments. Statistical Applications in Genetics and "
    "Molecular Biology 3, Article 3.",
    "Tibshirani 2004": "Tibshirani R and others (2004). Sample classification from protein mass "
    "spectrometry, by “peak probability contrasts”. Bioinformatics 20, 3034–3044.",
    "Tsamardinos 2018": "Tsamardinos I, Greasidou E, Borboudakis G (2018). Bootstrapping the "
    "out-of-sample predictions for efficient and accurate cross-validation. Machine Learning 107, "
    "1895–1922.",
    "Wagner 2003": "Wagner M, Naik D, Pothen A (2003). Protocols for disease classification from "
    "mass spectrometry data. Proteomics 3, 1692–1698.",
    "Wolpert 1992": "Wolpert DH (1992). Stacked generalization. Neural Networks 5, 241–259.",
    "Yasui 2003": "Yasui Y and others (2003). A data-analytic strategy for protein biomarker "
    "discovery: profiling of high-dimensional proteomic data for cancer detection. Biostatistics "
    "4, 449–463.",
}


def references(texts: Iterable[str]) -> list[str]:
    cited = re.sub(r"[()]", "", " ".join(texts))
    return [entry for citation, entry in _ENTRIES.items() if citation in cited]
