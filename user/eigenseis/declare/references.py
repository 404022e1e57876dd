"""The works that the manual and the code cite."""

#: By the citation, less its brackets.
REFERENCES = {
    "Canales 1984": "Canales, L., 1984. Random noise reduction. 54th Annual International Meeting, "
    "Society of Exploration Geophysicists, 525-527.",
    "Dabov et al. 2007": "Dabov, K., Foi, A., Katkovnik, V. and Egiazarian, K., 2007. Image "
    "denoising by sparse 3-D transform-domain collaborative filtering. IEEE Transactions on Image "
    "Processing, 16, 2080-2095.",
    "Embree 1968": "Embree, P., 1968. Diversity seismic record stacking method and system. United "
    "States patent 3,398,396.",
    "Fomel 2007": "Fomel, S., 2007. Local seismic attributes. Geophysics, 72, A29-A33.",
    "Futterman 1962": "Futterman, W. I., 1962. Dispersive body waves. Journal of Geophysical "
    "Research, 67, 5279-5291.",
    "Gabor 1946": "Gabor, D., 1946. Theory of communication. Journal of the Institution of "
    "Electrical Engineers, 93, 429-457.",
    "Golyandina et al. 2001": "Golyandina, N., Nekrutkin, V. and Zhigljavsky, A. A., 2001. "
    "Analysis of Time Series Structure: SSA and Related Techniques. Chapman & Hall/CRC.",
    "Kjartansson 1979": "Kjartansson, E., 1979. Constant Q-wave propagation and attenuation. "
    "Journal of Geophysical Research, 84, 4737-4748.",
    "Le Meur et al. 2008": "Le Meur, D. et al., 2008. Adaptive groundroll filtering. "
    "70th EAGE Conference and Exhibition.",
    "Lima and Porsani 2015": "Lima, R. R. and Porsani, M. J., 2015. Ground roll attenuation and "
    "improvement of velocity analysis using SVD filtering in the frequency domain and Lp "
    "deconvolution. 14th International Congress of the Brazilian Geophysical Society.",
    "Maggioni et al. 2013": "Maggioni, M., Katkovnik, V., Egiazarian, K. and Foi, A., 2013. "
    "Nonlocal transform-domain filter for volumetric data denoising and reconstruction. IEEE "
    "Transactions on Image Processing, 22, 119-133.",
    "Martins, Porsani and Silva": "Martins, W. O., Porsani, M. J. and Silva, M. G. da. Adaptive "
    "singular value decomposition filtering to enhance reflectors and geological structures in 3D "
    "seismic data.",
    "Oropeza and Sacchi 2011": "Oropeza, V. and Sacchi, M., 2011. Simultaneous seismic data "
    "denoising and reconstruction via multichannel singular spectrum analysis. Geophysics, 76, "
    "V25-V32.",
    "Park et al. 1998": "Park, C. B., Miller, R. D. and Xia, J., 1998. Imaging dispersion curves "
    "of surface waves on multi-channel record. 68th Annual International Meeting, Society of "
    "Exploration Geophysicists, 1377-1380.",
    "Radad 2018": "Radad, M., 2018. Application of single-frequency time-space filtering technique "
    "for seismic ground roll and random noise attenuation.",
    "Rekapalli et al. 2014": "Rekapalli, R., Tiwari, R. K., Dhanam, K. and Seshunarayana, T., "
    "2014. T-x frequency filtering of high resolution seismic reflection data using singular "
    "spectral analysis.",
    "Stockwell et al. 1996": "Stockwell, R. G., Mansinha, L. and Lowe, R., 1996. Localization of "
    "the complex spectrum: the S-transform. IEEE Transactions on Signal Processing, 44, 998-1001.",
    "Taner and Koehler 1969": "Taner, M. T. and Koehler, F., 1969. Velocity spectra: digital "
    "computer derivation and applications of velocity functions. Geophysics, 34, 859-881.",
    "Tiwari et al. 2014": "Tiwari, R. K., Rajesh, R., Seshunarayana, T. and Dhanam, K., 2014. "
    "Complex noise suppression and reconstruction of seismic reflection data from fault "
    "structures using Space Lagged Singular Spectral Analysis. Nonlinear Processes in Geophysics "
    "Discussions, 1, 649-663.",
}


def cited_in(text: str) -> list[str]:
    plain = " ".join(text.replace("(", "").split())
    return [full for citation, full in REFERENCES.items() if citation in plain]
