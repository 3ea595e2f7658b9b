#pragma once

#include <memory>

#include "ifrk/operator/operator.h"

namespace ifrk {

/// The plug-in that Operator/Model names.
std::unique_ptr<OperatorModel> choose_operator(const Parameters& root);

}  // namespace ifrk
